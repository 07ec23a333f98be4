if examples_option.allowed() and have_cpp
  cpp_example = executable('batteries', 'batteries.cpp',
    dependencies: sofo_dep,
    override_options: 'cpp_std=c++17',
  )
  test('C++ example', cpp_example, suite: 'cpp')
endif
