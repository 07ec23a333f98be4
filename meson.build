project('sofo', 'c',
  version: '1.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release', 'default_library=both'],
)

cc = meson.get_compiler('c')

# Cross files have many names for "no operating system", so ask the compiler.
bare_metal = true
foreach macro : ['__unix__', '__APPLE__', '_WIN32', '__HAIKU__', '__QNX__', '_AIX']
  bare_metal = bare_metal and cc.get_define(macro) == ''
endforeach

# No test program links for bare metal, where only the firmware has the start-up code.
m_dep = bare_metal ? declare_dependency(link_args: '-lm') : cc.find_library('m', required: false)

if get_option('python')
  subdir('lib')
  subdir_done() # A wheel holds the package and its library alone.
endif

# A project that embeds libsofo gets the library alone, unless it asks for more.
sim_option = get_option('sim').disable_auto_if(meson.is_subproject())
examples_option = get_option('examples').disable_auto_if(meson.is_subproject())
tests_option = get_option('tests').disable_auto_if(meson.is_subproject())

subdir('include/sofo')
subdir('lib')

if bare_metal
  sim_option.require(false, error_message: 'sofo-sim needs an operating system')
  tests_option.require(false, error_message: 'the tests need an operating system')
  subdir('examples/cortex-m4')
  subdir_done()
endif

check_dep = dependency('check', required: tests_option)

# Only an example and a test are C++.
have_cpp = false
if examples_option.allowed() or check_dep.found()
  have_cpp = add_languages('cpp', required: false, native: false)
endif

subdir('examples')
if check_dep.found()
  subdir('tests')
endif
