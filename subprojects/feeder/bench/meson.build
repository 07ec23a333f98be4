benchmark('feeder',
  executable('feeder-bench', 'bench.c', dependencies: [feeder_dep, m_dep], build_by_default: false),
  timeout: 600,
)
