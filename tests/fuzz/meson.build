# A target is fuzz_NAME.c with its kept inputs in corpus/NAME. An ordinary build replays those as a
# test; the script `run` makes an instrumented build, which links libFuzzer in place of replay.c.
fuzz_targets = {'checkpoint': closed_loop_dep}

fuzzed_feeder = subproject('feeder', required: sim_option)
if fuzzed_feeder.found()
  foreach name : ['case', 'csv']
    fuzz_targets += {name: fuzzed_feeder.get_variable('feeder_dep')}
  endforeach
endif

foreach name, library : fuzz_targets
  source = 'fuzz_@0@.c'.format(name)
  if '-fsanitize=fuzzer-no-link' in get_option('c_args')
    executable('fuzz_' + name, source, dependencies: [library, m_dep], link_args: '-fsanitize=fuzzer')
  else
    test('replay_' + name,
      executable('replay_' + name, source, 'replay.c', dependencies: [library, m_dep]),
      args: meson.current_source_dir() / 'corpus' / name,
      suite: 'fuzz',
    )
  endif
endforeach
