blas_option = get_option('blas')
blas_name = 'none'
blas_dep = dependency('', required: false)
blas_link_args = [] # For hosts that link statically through CMake

# A BLAS may be built without CBLAS, and a cross build may come upon this machine's.
cblas_call = '''#include <cblas.h>
int main(void)
{
    double a = 0, x = 0, y = 0;
    cblas_dgemv(CblasRowMajor, CblasTrans, 1, 1, 1, &a, 1, &x, 1, 0, &y, 1);
    return 0;
}'''

if blas_option in ['auto', 'openblas']
  openblas = dependency('openblas', required: blas_option == 'openblas')
  if openblas.found() and cc.links(cblas_call, dependencies: openblas, name: 'CBLAS in OpenBLAS')
    blas_name = 'openblas'
    blas_dep = openblas
    openblas_dir = openblas.get_variable(pkgconfig: 'libdir', default_value: '')
    blas_link_args = (openblas_dir == '' ? [] : ['-L' + openblas_dir]) + ['-lopenblas']
  elif blas_option == 'openblas'
    error('This OpenBLAS has no CBLAS. Install one that has, or configure with -Dblas=none.')
  endif
endif

if blas_name == 'none' and blas_option in ['auto', 'reference']
  # Debian lets OpenBLAS stand in for -lblas, at link time and again at load time. The reference
  # library has a folder of its own there, which the run path then pins.
  netlib = dependency('blas-netlib', required: false)
  netlib_dir = netlib.found() ? netlib.get_variable('libdir') / 'blas' : ''
  if netlib.found() and import('fs').is_dir(netlib_dir)
    reference_args = ['-L' + netlib_dir, '-Wl,-rpath,' + netlib_dir, '-lblas']
    reference = declare_dependency(link_args: reference_args)
  else
    reference = dependency('cblas', 'blas', required: false)
    reference_args = ['-l' + reference.name().to_lower()]
  endif
  if reference.found() and cc.links(cblas_call, dependencies: reference, name: 'reference CBLAS')
    blas_name = 'reference'
    blas_dep = reference
    blas_link_args = reference_args
  elif blas_option == 'reference'
    error('No reference CBLAS was found. Install it, or configure with -Dblas=none.')
  endif
endif

if blas_name != 'none'
  sofo_c_args += '-DSOFO_HAVE_BLAS'
endif
summary('CBLAS', blas_name)
