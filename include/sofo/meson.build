sofo_headers = files(
  'backend.h',
  'checkpoint.h',
  'compliance.h',
  'controller.h',
  'cost.h',
  'handle.hpp',
  'limits.h',
  'local.h',
  'monitor.h',
  'projection.h',
  'sensitivity.h',
  'shaping.h',
  'sofo.h',
  'sofo.hpp',
  'span.hpp',
  'status.h',
  'step_size.h',
  'theory.h',
)

install_headers(sofo_headers, subdir: 'sofo')
