foreach topic : ['damage', 'resume']
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      link_with: checked_loop,
      dependencies: [closed_loop_dep, test_support_dep],
    ),
    suite: 'checkpoint',
    timeout: 240,
  )
endforeach
