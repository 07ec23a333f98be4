# It reads its data with the simulator's subproject.
have_home = examples_option.allowed() and have_sim
if have_home
  home = executable('home', 'home.c', 'plant.c', 'recording.c',
    dependencies: [sofo_dep, feeder_project.get_variable('feeder_dep'), m_dep],
  )
endif
