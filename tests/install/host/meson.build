project('host', 'c')

fallback = dependency('sofo', version: '>=1.0', fallback: 'sofo',
                      default_options: 'default_library=static')
executable('by_fallback', 'host.c', dependencies: fallback)
executable('by_subproject', 'host.c', dependencies: subproject('sofo').get_variable('sofo_dep'))
