# Tests lie in the same folders as what they test.
subdir('support')
subdir('faults')
subdir('checkpoint')

# FOLDER/TOPIC is the Check suite in FOLDER/test_TOPIC.c. Only `./dev test full` runs the long ones.
quick_topics = [
  'base/allocation',
  'base/backends',
  'base/status',
  'controller/arguments',
  'controller/callbacks',
  'controller/reentrancy',
  'controller/step',
  'controller/updates',
  'parts/costs/costs',
  'parts/sensitivities/radial',
  'parts/sensitivities/sensitivity',
  'parts/sets/inverters',
  'parts/sets/projections',
  'stages/automatic_steps',
  'stages/caution',
  'stages/compliance',
  'stages/dormancy',
  'stages/effects',
  'stages/fallback',
  'stages/learning',
  'stages/limits',
  'stages/local',
  'stages/monitor',
  'stages/predictive',
  'stages/readings',
  'stages/reports',
  'stages/shaping',
  'stages/unmet_limits',
]
long_topics = [
]

# This suite asks the dynamic linker which BLAS the shared library calls.
dl_dep = cc.find_library('dl', required: false)
if host_machine.system() == 'linux' and get_option('default_library') != 'static'
  quick_topics += 'base/blas'
endif

fs = import('fs')
foreach topic : quick_topics + long_topics
  name = fs.name(topic)
  test(name,
    executable('test_' + name, fs.parent(topic) / 'test_@0@.c'.format(name),
      c_args: [
        '-DPROJECT_VERSION="@0@"'.format(meson.project_version()),
        '-DBLAS_NAME="@0@"'.format(blas_name),
      ],
      dependencies: [test_support_dep, dl_dep],
    ),
    suite: [topic.split('/')[0]] + (topic in long_topics ? ['long'] : []),
    timeout: 120,
  )
endforeach

# The library does not export its formatter.
test('format',
  executable('test_format', 'base/test_format.c', '../lib/base/decimal.c', '../lib/base/format.c',
    include_directories: internal_include,
    dependencies: test_support_dep,
  ),
  suite: 'base',
)

subdir('theory')
subdir('cpp')
subdir('sim')
subdir('home')
subdir('bench')
subdir('fuzz')
