project('sofo', 'c',
  version: '1.0.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release', 'default_library=both'],
)

cc = meson.get_compiler('c')
m_dep = cc.find_library('m', required: false)

if get_option('python')
  subdir('lib')
  subdir_done()
endif

# A project that embeds libsofo gets the library alone, unless it asks for more.
sim_option = get_option('sim').disable_auto_if(meson.is_subproject())
examples_option = get_option('examples').disable_auto_if(meson.is_subproject())
tests_option = get_option('tests').disable_auto_if(meson.is_subproject())

check_dep = dependency('check', required: tests_option)

# Only an example and a test are C++.
have_cpp = false
if examples_option.allowed() or check_dep.found()
  have_cpp = add_languages('cpp', required: false, native: false)
endif

subdir('include/sofo')
subdir('lib')
if get_option('python')
  subdir_done() # A wheel holds the package and its library alone.
endif
subdir('examples')
if check_dep.found()
  subdir('tests')
endif
