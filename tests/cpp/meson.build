if have_cpp
  cpp_tests = executable('test_cpp', 'main.cpp', 'test_handle.cpp', 'test_parity.cpp',
    dependencies: [sofo_dep, check_dep],
    override_options: 'cpp_std=c++17',
  )
  test('C++', cpp_tests, suite: 'cpp')
endif
