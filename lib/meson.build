sofo_sources = files(
  'allocation.c',
  'backend.c',
  'checkpoint.c',
  'controller.c',
  'delay.c',
  'learning.c',
  'monitor.c',
  'move.c',
  'part.c',
  'ratios.c',
  'readings.c',
  'refusal.c',
  'shaping.c',
  'state.c',
  'status.c',
  'step.c',
  'step_size.c',
  'theory.c',
  'tuning.c',
  'vector.c',
  'limits/jitter.c',
  'limits/limit_gains.c',
  'limits/margins.c',
  'limits/multipliers.c',
  'limits/output_limits.c',
  'limits/reach.c',
  'limits/spread.c',
  'parts/ball.c',
  'parts/box.c',
  'parts/cost.c',
  'parts/denoised.c',
  'parts/dense.c',
  'parts/inverters.c',
  'parts/method.c',
  'parts/projection.c',
  'parts/quadratic.c',
  'parts/radial.c',
  'parts/radial_setup.c',
  'parts/sensitivity.c',
  'parts/sparse.c',
)

# -ffp-contract=off keeps the bits the same on every processor; the other flags only let loops
# with selects and square roots vectorize.
sofo_c_args = ['-DSOFO_VERSION="@0@"'.format(meson.project_version())]
sofo_c_args += cc.get_supported_arguments(
  '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-fno-thread-jumps',
  '-fopenmp-simd',
  '-Wshadow', '-Wconversion', '-Wmissing-prototypes',
)
if cc.get_id() == 'clang'
  sofo_c_args += '-Wno-pass-failed' # Sanitizers keep loops from vectorizing.
endif
if host_machine.system() == 'windows'
  sofo_c_args += cc.get_supported_arguments('-Wno-float-conversion') # MinGW's isnan() trips it.
endif
if host_machine.system() == 'windows' and get_option('default_library') != 'static'
  sofo_c_args += '-DSOFO_BUILDING_DLL'
endif

subdir('blas')

version_script = meson.current_source_dir() / 'sofo.map'
sofo_link_args = []
if host_machine.system() not in ['windows', 'darwin']
  sofo_link_args += '-Wl,--version-script=' + version_script
endif

sofo_include = include_directories('../include')
internal_include = include_directories('.')

if get_option('python')
  subdir('python')
  subdir_done()
endif

libsofo = library('sofo', sofo_sources,
  c_args: sofo_c_args,
  include_directories: [sofo_include, internal_include],
  dependencies: [m_dep, blas_dep],
  gnu_symbol_visibility: 'hidden',
  link_args: sofo_link_args,
  link_depends: version_script,
  version: meson.project_version(),
  soversion: 1,
  install: true,
)

sofo_dep = declare_dependency(link_with: libsofo, include_directories: sofo_include)
meson.override_dependency('sofo', sofo_dep)

subdir('cmake')
import('pkgconfig').generate(libsofo,
  name: 'sofo',
  description: 'Stochastic online feedback optimization',
)
