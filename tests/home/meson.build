if have_home
  test('home', import('python').find_installation(),
    args: ['-B', files('test_home.py')],
    env: {'SOFO_HOME': home.full_path()},
    depends: home,
    suite: 'examples',
    timeout: 120,
  )
endif
