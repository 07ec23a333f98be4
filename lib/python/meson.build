python = import('python').find_installation(pure: false)

python.install_sources(
  'sofo/__init__.py',
  'sofo/_arguments.py',
  'sofo/_callbacks.py',
  'sofo/_constants.py',
  'sofo/_controller.py',
  'sofo/_errors.py',
  'sofo/_handle.py',
  'sofo/_library.py',
  'sofo/_pandapower_grid.py',
  'sofo/_setters.py',
  'sofo/_steering.py',
  'sofo/pandapower.py',
  'sofo/py.typed',
  'sofo/theory.py',
  subdir: 'sofo',
)

python.install_sources(
  'sofo/opendss/__init__.py',
  'sofo/opendss/_controller.py',
  'sofo/opendss/_devices.py',
  'sofo/opendss/_engine.py',
  'sofo/opendss/_fleet.py',
  'sofo/opendss/_loop.py',
  'sofo/opendss/_meters.py',
  'sofo/opendss/_results.py',
  'sofo/opendss/_settling.py',
  'sofo/opendss/_slopes.py',
  subdir: 'sofo/opendss',
)

# A wheel cannot hold symlinks, so this library has no version in its name.
shared_library('sofo', sofo_sources,
  c_args: sofo_c_args,
  include_directories: [sofo_include, internal_include],
  dependencies: [m_dep, blas_dep],
  gnu_symbol_visibility: 'hidden',
  link_args: sofo_link_args,
  name_prefix: 'lib',
  install: true,
  install_dir: python.get_install_dir() / 'sofo',
)
