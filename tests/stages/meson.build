loop_library = static_library('loop', 'loop.c', dependencies: test_support_dep)

foreach topic : ['automatic_steps', 'learning', 'limits', 'local', 'shaping', 'unmet_limits']
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      link_with: loop_library,
      dependencies: test_support_dep,
    ),
    suite: 'stages',
    timeout: 120,
  )
endforeach
