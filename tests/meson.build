# One folder or one Check suite a topic.
subdir('support')
subdir('faults')

core_test_args = [
  '-DPROJECT_VERSION="@0@"'.format(meson.project_version()),
  '-DBLAS_NAME="@0@"'.format(blas_name),
]
core_topics = [
  'allocation',
  'arguments',
  'backends',
  'callbacks',
  'compliance',
  'costs',
  'inverters',
  'monitor',
  'projections',
  'radial',
  'readings',
  'reentrancy',
  'sensitivity',
  'status',
  'step',
  'updates',
]
# This suite asks the dynamic linker which BLAS the shared library calls.
dl_dep = cc.find_library('dl', required: false)
if host_machine.system() == 'linux' and get_option('default_library') != 'static'
  core_topics += 'blas'
endif

foreach topic : core_topics
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      c_args: core_test_args,
      dependencies: [test_support_dep, dl_dep],
    ),
    suite: 'core',
    timeout: 120,
  )
endforeach

subdir('theory')
subdir('cpp')
subdir('sim')
subdir('stages')
subdir('bench')
subdir('fuzz')
