if not have_sim
  subdir_done()
endif

test('sim units', executable('test-sim-units', 'units.c', dependencies: [sim_dep, check_dep]),
  suite: 'sim',
)

# Work for ThreadSanitizer.
test('sim threads', sofo_sim,
  args: ['run', '--runs', '6', '--threads', '4', '--period', '120', '--voltage-limit', '0.99,1.01'],
  suite: ['sim', 'threads'],
)

# Meson itself runs on Python, so there always is one.
sim_python = import('python').find_installation()
sim_tests = {
  'flags': [],
  'scenario': [],
  'exports': [],
  'portals': [],
  'inspect': [],
  'outputs': [],
  'table': [],
  'baselines': [],
  'predictive': [],
  'real_data': [],
  'real_limits': ['long'],
  'control': ['long'],
  'real_targets': ['long'],
}
foreach topic, suites : sim_tests
  test('sim ' + topic, sim_python,
    args: ['-B', files('test_@0@.py'.format(topic))],
    env: {'SOFO_SIM': sofo_sim.full_path()},
    depends: sofo_sim,
    suite: ['sim'] + suites,
    timeout: 300,
  )
endforeach
