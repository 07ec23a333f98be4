support_dep = declare_dependency(
  link_with: static_library('support', 'support.c', dependencies: [feeder_dep, check_dep]),
  dependencies: [feeder_dep, check_dep, m_dep],
)

foreach topic : ['case', 'day', 'flow', 'limits', 'profile', 'published']
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic), dependencies: support_dep),
    timeout: 120,
  )
endforeach
