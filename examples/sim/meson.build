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
  include_directories: [sofo_include, include_directories('.')],
  link_with: sim_libsofo,
  dependencies: [feeder_project.get_variable('feeder_dep'), dependency('threads'), m_dep],
)

sim_library = static_library('sim',
  # The command line.
  'flags.c', 'flag_values.c', 'help.c', 'options.c', 'scan.c',
  'command_powerflow.c', 'command_run.c', 'command_table.c',
  # The day.
  'scenario.c', 'scenario_profiles.c', 'scenario_sites.c', 'model.c',
  # The loop.
  'batch.c', 'control.c', 'control_droop.c', 'control_ofo.c', 'law.c', 'meters.c', 'plant.c',
  'rng.c',
  # The results.
  'estimate.c', 'gnuplot.c', 'json.c', 'metrics.c', 'output.c', 'plot.c', 'progress.c', 'report.c',
  'report_run.c', 'text.c', 'trace.c',
  dependencies: sim_base_dep,
)
sim_dep = declare_dependency(link_with: sim_library, dependencies: sim_base_dep)

sofo_sim = executable('sofo-sim', 'main.c', dependencies: sim_dep, install: true)
