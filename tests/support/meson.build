test_support = static_library('test_support',
  'assertions.c',
  'calls.c',
  'drawn_plant.c',
  'linear_loop.c',
  'main.c',
  'memory.c',
  'plant.c',
  'random.c',
  'rig.c',
  include_directories: examples_include,
  dependencies: [check_dep, m_dep, sofo_dep],
)

test_support_dep = declare_dependency(
  link_with: test_support,
  include_directories: '.',
  dependencies: [check_dep, m_dep, sofo_dep],
)
