test_support = static_library('test_support',
  'assertions.c',
  'main.c',
  'memory.c',
  'random.c',
  dependencies: [check_dep, m_dep, sofo_dep],
)

test_support_dep = declare_dependency(
  link_with: test_support,
  include_directories: '.',
  dependencies: [check_dep, m_dep, sofo_dep],
)
