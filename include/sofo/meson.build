sofo_headers = files(
  'backend.h',
  'checkpoint.h',
  'compliance.h',
  'controller.h',
  'cost.h',
  'limits.h',
  'local.h',
  'monitor.h',
  'projection.h',
  'sensitivity.h',
  'shaping.h',
  'sofo.h',
  'status.h',
  'step_size.h',
  'theory.h',
)

install_headers(sofo_headers, subdir: 'sofo')
