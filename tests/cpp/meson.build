if have_cpp
  cpp_tests = executable('test_cpp', 'main.cpp', 'test_handle.cpp', 'test_parity.cpp',
    dependencies: [sofo_dep, check_dep],
    # Optimizing these would take a quarter of the whole build's time.
    override_options: ['cpp_std=c++17', 'optimization=0'],
  )
  test('C++', cpp_tests, suite: 'cpp')
endif
