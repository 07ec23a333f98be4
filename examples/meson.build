examples_include = include_directories('.')

# Each example checks its own result, so the tests run them.
if examples_option.allowed()
  foreach name : [
    'automatic_steps',
    'built_ins',
    'callbacks',
    'denoised',
    'formation',
    'learning',
    'limits',
    'local',
    'operation',
    'shaping',
  ]
    test(name, executable(name, name + '.c', dependencies: [sofo_dep, m_dep]), suite: 'examples')
  endforeach
endif
subdir('paper')
subdir('sim')
subdir('cpp')
subdir('sunspec')
subdir('home')
