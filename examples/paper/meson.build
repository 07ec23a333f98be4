# The paper's toy experiments, which scripts/paper runs. tests/theory shares the problem.
toy_dep = declare_dependency(
  link_with: static_library('toy', 'toy.c', 'loop.c',
    include_directories: examples_include,
    dependencies: [sofo_dep, m_dep],
    build_by_default: false,
  ),
  include_directories: ['.', examples_include],
  dependencies: [sofo_dep, m_dep],
)

if examples_option.allowed()
  foreach name : ['tracking', 'mse', 'memory', 'denoised', 'filter', 'bounds']
    executable('toy-' + name, name + '.c', dependencies: toy_dep)
  endforeach
endif
