sofo_sources = files(
  'checkpoint.c',
  'controller.c',
  'step.c',
  'theory.c',
  'base/allocation.c',
  'base/backend.c',
  'base/decimal.c',
  'base/format.c',
  'base/refusal.c',
  'base/state.c',
  'base/status.c',
  'base/vector.c',
  'parts/part.c',
  'parts/problem.c',
  'parts/costs/cost.c',
  'parts/costs/prices.c',
  'parts/costs/quadratic.c',
  'parts/sensitivities/dense.c',
  'parts/sensitivities/radial.c',
  'parts/sensitivities/radial_gram.c',
  'parts/sensitivities/radial_setup.c',
  'parts/sensitivities/sensitivity.c',
  'parts/sensitivities/sparse.c',
  'parts/sets/ball.c',
  'parts/sets/box.c',
  'parts/sets/inverters.c',
  'parts/sets/projection.c',
  'stages/caps.c',
  'stages/delay.c',
  'stages/dormancy.c',
  'stages/output_delays.c',
  'stages/ratios.c',
  'stages/readings.c',
  'stages/setpoint.c',
  'stages/settling.c',
  'stages/shaping.c',
  'stages/stage.c',
  'stages/effects/evidence.c',
  'stages/effects/fit.c',
  'stages/effects/report.c',
  'stages/effects/traces.c',
  'stages/learning/caution.c',
  'stages/learning/columns.c',
  'stages/learning/covariance.c',
  'stages/learning/learning.c',
  'stages/limits/bounds.c',
  'stages/limits/integrator/gains.c',
  'stages/limits/integrator/integrator.c',
  'stages/limits/integrator/jitter.c',
  'stages/limits/integrator/margins.c',
  'stages/limits/integrator/pressure.c',
  'stages/limits/integrator/reach.c',
  'stages/limits/integrator/spread.c',
  'stages/methods/choice.c',
  'stages/methods/denoised.c',
  'stages/methods/method.c',
  'stages/methods/report.c',
  'stages/predictive/aim.c',
  'stages/predictive/backoff.c',
  'stages/predictive/blind.c',
  'stages/predictive/estimates/actuator.c',
  'stages/predictive/estimates/actuators.c',
  'stages/predictive/estimates/gate.c',
  'stages/predictive/estimates/observers.c',
  'stages/predictive/estimates/quantiles.c',
  'stages/predictive/estimates/response.c',
  'stages/predictive/fallback.c',
  'stages/predictive/interlock.c',
  'stages/predictive/levels/branching.c',
  'stages/predictive/levels/candidates.c',
  'stages/predictive/levels/selection.c',
  'stages/predictive/levels/stage.c',
  'stages/predictive/magnitudes.c',
  'stages/predictive/migration.c',
  'stages/predictive/outcome.c',
  'stages/predictive/penalties.c',
  'stages/predictive/predictive.c',
  'stages/predictive/reports.c',
  'stages/predictive/scales.c',
  'stages/predictive/solver/choice.c',
  'stages/predictive/solver/cholesky.c',
  'stages/predictive/solver/direction.c',
  'stages/predictive/solver/hessian.c',
  'stages/predictive/solver/line_search.c',
  'stages/predictive/solver/products.c',
  'stages/predictive/solver/rows.c',
  'stages/predictive/solver/solver.c',
  'stages/predictive/window.c',
  'stages/steps/move.c',
  'stages/steps/step_size.c',
  'stages/steps/tuning.c',
)

# -ffp-contract=off keeps the bits the same on every processor; the other flags only let loops
# with selects and square roots vectorize.
sofo_c_args = ['-DSOFO_VERSION="@0@"'.format(meson.project_version())]
sofo_c_args += cc.get_supported_arguments(
  '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-fno-thread-jumps',
  '-fopenmp-simd',
  '-Wshadow', '-Wconversion', '-Wmissing-prototypes',
)
if cc.get_id() == 'clang-cl'
  sofo_c_args += '/clang:-ffp-contract=off'
elif cc.get_id() == 'clang'
  sofo_c_args += '-Wno-pass-failed' # Sanitizers keep loops from vectorizing.
endif
if host_machine.system() == 'windows'
  sofo_c_args += cc.get_supported_arguments('-Wno-float-conversion') # MinGW's isnan() trips it.
endif
if host_machine.system() == 'windows' and get_option('default_library') != 'static'
  sofo_c_args += '-DSOFO_BUILDING_DLL'
endif
if bare_metal # So that a firmware's linker can drop what it does not call.
  sofo_c_args += cc.get_supported_arguments('-ffunction-sections', '-fdata-sections')
endif

subdir('blas')

version_script = meson.current_source_dir() / 'sofo.map'
sofo_link_args = []
if not bare_metal and host_machine.system() not in ['windows', 'darwin']
  sofo_link_args += '-Wl,--version-script=' + version_script
endif

sofo_include = include_directories('../include')
internal_include = include_directories('.')

if get_option('python')
  subdir('python')
  subdir_done()
endif

libsofo = build_target('sofo', sofo_sources,
  target_type: bare_metal ? 'static_library' : 'library',
  pic: get_option('b_staticpic') and not bare_metal,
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
