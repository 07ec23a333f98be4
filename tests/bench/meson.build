# scripts/bench builds and runs this. It compares with CBLAS, and asks Linux about system calls.
if blas_name != 'none' and host_machine.system() == 'linux'
  executable('measure', 'fleet.c', 'latency.c', 'main.c', 'overhead.c', 'predictive.c',
    'recording.c', 'steps.c',
    c_args: '-D_DEFAULT_SOURCE',
    dependencies: [sofo_dep, blas_dep, m_dep],
    build_by_default: false,
  )
endif
