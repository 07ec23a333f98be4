# One folder or one Check suite a topic.
subdir('support')
subdir('faults')

core_test_args = [
  '-DPROJECT_VERSION="@0@"'.format(meson.project_version()),
  '-DBLAS_NAME="@0@"'.format(blas_name),
]
foreach topic : [
  'allocation',
  'arguments',
  'callbacks',
  'reentrancy',
  'status',
  'step',
]
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      c_args: core_test_args,
      dependencies: test_support_dep,
    ),
    suite: 'core',
    timeout: 120,
  )
endforeach

subdir('theory')
subdir('cpp')
subdir('sim')
