support_dep = declare_dependency(
  link_with: static_library('support', 'support.c', dependencies: [feeder_dep, check_dep]),
  include_directories: include_directories('.'),
  dependencies: [feeder_dep, check_dep, m_dep],
)

foreach topic, source : {
  'case': 'matpower/test_case.c',
  'day': 'profiles/test_day.c',
  'energy': 'profiles/test_energy.c',
  'flow': 'flow/test_flow.c',
  'forms': 'csv/test_forms.c',
  'layouts': 'layouts/test_layouts.c',
  'limits': 'text/test_limits.c',
  'published': 'test_published.c',
}
  test(topic, executable('test_' + topic, source, dependencies: support_dep), timeout: 120)
endforeach
