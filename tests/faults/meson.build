# These two need no Check, so that the fuzzer and cross builds can use them.
loop_sources = files('forgery.c', 'loop.c')
loop_include = include_directories('.')

rig = static_library('rig', 'rig.c', loop_sources,
  c_args: cc.get_supported_arguments('-ffp-contract=off'),
  dependencies: test_support_dep,
)

foreach topic : ['damage', 'memory', 'resume', 'threads']
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      link_with: rig,
      dependencies: [test_support_dep, dependency('threads')],
    ),
    suite: topic == 'threads' ? 'threads' : 'faults',
    timeout: 240,
  )
endforeach
