# The subproject stops, and so is not found, where KLU is missing.
feeder_project = subproject('feeder', required: sim_option)
have_sim = feeder_project.found()
if not have_sim
  subdir_done()
endif

# The static library, where there is one, lets the installed tool run from any prefix.
sim_libsofo = get_option('default_library') == 'both' ? libsofo.get_static_lib() : libsofo
sim_base_dep = declare_dependency(
  compile_args: '-D_GNU_SOURCE',
  include_directories: [sofo_include, examples_include, include_directories('.')],
  link_with: sim_libsofo,
  dependencies: [feeder_project.get_variable('feeder_dep'), dependency('threads'), m_dep],
)

# A folder includes only those listed before it.
sim_library = static_library('sim',
  'base/barrier.c',
  'base/estimate.c',
  'base/gnuplot.c',
  'base/json.c',
  'base/output.c',
  'base/progress.c',
  'base/rng.c',
  'base/scan.c',
  'base/text.c',
  'options/curve.c',
  'options/flag_values.c',
  'options/flags.c',
  'options/help.c',
  'options/law.c',
  'options/parse.c',
  'plant/meters.c',
  'plant/metrics.c',
  'plant/plant.c',
  'plant/scenario.c',
  'plant/scenario_profiles.c',
  'plant/scenario_sites.c',
  'control/batch.c',
  'control/control.c',
  'control/droop.c',
  'control/hindsight.c',
  'control/model.c',
  'control/ofo.c',
  'reports/plot.c',
  'reports/report.c',
  'reports/report_run.c',
  'reports/trace.c',
  'commands/inspect.c',
  'commands/powerflow.c',
  'commands/run.c',
  'commands/table.c',
  dependencies: sim_base_dep,
)
sim_dep = declare_dependency(link_with: sim_library, dependencies: sim_base_dep)

sofo_sim = executable('sofo-sim', 'main.c', dependencies: sim_dep, install: true)
