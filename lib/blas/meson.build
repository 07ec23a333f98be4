blas_option = get_option('blas')
blas_name = 'none'
blas_dep = dependency('', required: false)
blas_link_args = [] # For hosts that link statically through CMake

if blas_option in ['auto', 'openblas']
  blas_dep = dependency('openblas', required: blas_option == 'openblas')
  if blas_dep.found()
    blas_name = 'openblas'
    openblas_dir = blas_dep.get_variable(pkgconfig: 'libdir', default_value: '')
    blas_link_args = (openblas_dir == '' ? [] : ['-L' + openblas_dir]) + ['-lopenblas']
  endif
endif

if blas_name == 'none' and blas_option in ['auto', 'reference']
  # Debian lets OpenBLAS stand in for -lblas, at link time and again at load time. The reference
  # library has a folder of its own there, which the run path then pins.
  netlib = dependency('blas-netlib', required: false)
  netlib_dir = netlib.found() ? netlib.get_variable('libdir') / 'blas' : ''
  if netlib.found() and import('fs').is_dir(netlib_dir)
    blas_link_args = ['-L' + netlib_dir, '-Wl,-rpath,' + netlib_dir, '-lblas']
    blas_dep = declare_dependency(link_args: blas_link_args)
  else
    blas_dep = dependency('cblas', 'blas', required: false)
    blas_link_args = ['-l' + blas_dep.name().to_lower()]
  endif
  if blas_dep.found() and cc.has_function('cblas_dgemv', prefix: '#include <cblas.h>',
                                          dependencies: blas_dep)
    blas_name = 'reference'
  elif blas_option == 'reference'
    error('No reference CBLAS was found. Install it, or configure with -Dblas=none.')
  else
    blas_dep = dependency('', required: false)
    blas_link_args = []
  endif
endif

if blas_name != 'none'
  sofo_c_args += '-DSOFO_HAVE_BLAS'
endif
summary('CBLAS', blas_name)
