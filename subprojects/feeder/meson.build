project('feeder', 'c',
  version: '1.0.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release'],
)

cc = meson.get_compiler('c')
m_dep = cc.find_library('m', required: false)

# SuiteSparse has pkg-config files only from version 7.
klu_dep = dependency('KLU', method: 'pkg-config', required: false)
klu_args = []
if not klu_dep.found()
  klu_dep = cc.find_library('klu', required: false)
  if cc.has_header('suitesparse/klu.h')
    klu_args = ['-DFEEDER_KLU_IN_SUITESPARSE']
  elif not cc.has_header('klu.h')
    klu_dep = dependency('', required: false)
  endif
endif
if not klu_dep.found()
  error('The power flow needs KLU from SuiteSparse (on Debian: libsuitesparse-dev).')
endif

feeder_include = include_directories('include')
feeder_sources = files(
  'src/baran_wu.c',
  'src/calendar.c',
  'src/case.c',
  'src/csv_body.c',
  'src/csv_columns.c',
  'src/csv_dates.c',
  'src/csv_decimal.c',
  'src/csv_number.c',
  'src/csv_record.c',
  'src/csv_rows.c',
  'src/csv_separator.c',
  'src/csv_settle.c',
  'src/csv_stamp.c',
  'src/csv_time.c',
  'src/day.c',
  'src/day_choice.c',
  'src/decimal.c',
  'src/factors.c',
  'src/flow.c',
  'src/impedance.c',
  'src/matlab_builtins.c',
  'src/matlab_expression.c',
  'src/matlab_lexer.c',
  'src/matlab_matrix.c',
  'src/matlab_state.c',
  'src/matlab_statement.c',
  'src/matlab_subscript.c',
  'src/matpower_build.c',
  'src/matpower_read.c',
  'src/profile.c',
  'src/profile_read.c',
  'src/report.c',
  'src/sensitivity.c',
  'src/synthetic.c',
  'src/text.c',
  'src/topology.c',
)

feeder_library = static_library('feeder', feeder_sources,
  include_directories: feeder_include,
  c_args: klu_args + cc.get_supported_arguments('-fno-math-errno'),
  dependencies: [klu_dep, m_dep],
)

feeder_dep = declare_dependency(link_with: feeder_library, include_directories: feeder_include)
meson.override_dependency('feeder', feeder_dep)

check_dep = dependency('check', required: get_option('tests'))
if check_dep.found()
  subdir('tests')
endif
if host_machine.system() == 'linux'
  subdir('bench')
endif
