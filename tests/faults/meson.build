# This part needs no Check, so that the fuzzer and cross builds can use it.
closed_loop_dep = declare_dependency(
  link_with: static_library('closed_loop', 'forgery.c', 'loop.c',
    c_args: cc.get_supported_arguments('-ffp-contract=off'),
    dependencies: [m_dep, sofo_dep],
  ),
  include_directories: '.',
  dependencies: [m_dep, sofo_dep],
)

checked_loop = static_library('checked_loop', 'checked_loop.c', dependencies: test_support_dep)

# Under a sanitizer, the two long suites take a fifth of their steps or set-ups, and are quick.
thinning = get_option('b_sanitize') == 'none' ? 1 : 5

long_faults = thinning == 1 ? ['storm', 'wild'] : []

foreach topic : ['memory', 'stored', 'storm', 'threads', 'wild']
  test(topic,
    executable('test_' + topic, 'test_@0@.c'.format(topic),
      c_args: [
        '-DTHINNING=@0@'.format(thinning),
        '-DFIXTURES="@0@"'.format(meson.current_source_dir() / '../fixtures'),
      ],
      link_with: checked_loop,
      dependencies: [closed_loop_dep, test_support_dep, dependency('threads')],
    ),
    suite: [topic == 'threads' ? 'threads' : 'faults'] + (topic in long_faults ? ['long'] : []),
    timeout: 240,
  )
endforeach

test('fixture',
  executable('open_fixture', 'open_fixture.c', dependencies: closed_loop_dep),
  args: files('../fixtures/checkpoint-v1.bin'),
  suite: 'faults',
)

executable('write_fixture', 'write_fixture.c', dependencies: closed_loop_dep)
