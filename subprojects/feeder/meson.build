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
  'src/csv/body.c',
  'src/csv/columns.c',
  'src/csv/dates.c',
  'src/csv/decimal.c',
  'src/csv/header.c',
  'src/csv/names.c',
  'src/csv/number.c',
  'src/csv/numeric_time.c',
  'src/csv/record.c',
  'src/csv/rows.c',
  'src/csv/separator.c',
  'src/csv/settle.c',
  'src/csv/stamp.c',
  'src/csv/table.c',
  'src/flow/factors.c',
  'src/flow/flow.c',
  'src/flow/impedance.c',
  'src/flow/sensitivity.c',
  'src/layouts/blocks.c',
  'src/layouts/day_rows.c',
  'src/layouts/epw.c',
  'src/layouts/foreign.c',
  'src/layouts/layout.c',
  'src/layouts/plan.c',
  'src/layouts/rearrange.c',
  'src/layouts/sensors.c',
  'src/layouts/states.c',
  'src/layouts/transposed.c',
  'src/layouts/unit_cells.c',
  'src/matpower/build.c',
  'src/matpower/fields.c',
  'src/matpower/matlab/builtins.c',
  'src/matpower/matlab/expression.c',
  'src/matpower/matlab/lexer.c',
  'src/matpower/matlab/matrix.c',
  'src/matpower/matlab/state.c',
  'src/matpower/matlab/statement.c',
  'src/matpower/matlab/subscript.c',
  'src/matpower/read.c',
  'src/network/baran_wu.c',
  'src/network/case.c',
  'src/network/topology.c',
  'src/profiles/choice.c',
  'src/profiles/day.c',
  'src/profiles/energy.c',
  'src/profiles/meaning.c',
  'src/profiles/profile.c',
  'src/profiles/read.c',
  'src/profiles/selection.c',
  'src/profiles/summary.c',
  'src/profiles/synthetic.c',
  'src/text/calendar.c',
  'src/text/decimal.c',
  'src/text/decode.c',
  'src/text/report.c',
  'src/text/span.c',
  'src/text/utf8.c',
  'src/text/words.c',
)

feeder_library = static_library('feeder', feeder_sources,
  include_directories: [feeder_include, include_directories('src')],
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
