blas_option = get_option('blas')
blas_name = 'none'
blas_dep = dependency('', required: false)

if blas_option in ['auto', 'openblas']
  blas_dep = dependency('openblas', required: blas_option == 'openblas')
  if blas_dep.found()
    blas_name = 'openblas'
  endif
endif

if blas_name == 'none' and blas_option in ['auto', 'reference']
  # Debian lets OpenBLAS stand in for -lblas, at link time and again at load time. The reference
  # library has a folder of its own there, which the run path then pins.
  netlib = dependency('blas-netlib', required: false)
  netlib_dir = netlib.found() ? netlib.get_variable('libdir') / 'blas' : ''
  if netlib.found() and import('fs').is_dir(netlib_dir)
    blas_dep = declare_dependency(
      link_args: ['-L' + netlib_dir, '-Wl,-rpath,' + netlib_dir, '-lblas'],
    )
  else
    blas_dep = dependency('cblas', 'blas', required: false)
  endif
  if blas_dep.found() and cc.has_function('cblas_dgemv', prefix: '#include <cblas.h>',
                                          dependencies: blas_dep)
    blas_name = 'reference'
  elif blas_option == 'reference'
    error('No reference CBLAS was found. Install it, or configure with -Dblas=none.')
  else
    blas_dep = dependency('', required: false)
  endif
endif

if blas_name != 'none'
  sofo_c_args += '-DSOFO_HAVE_BLAS'
endif
summary('CBLAS', blas_name)
