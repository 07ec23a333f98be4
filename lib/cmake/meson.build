# Written from templates, because Meson's cmake module would make CMake a build dependency.
cmake_dir = get_option('libdir') / 'cmake' / 'sofo'
prefix_from_cmake_dir = get_option('prefix')
if not import('fs').is_absolute(cmake_dir)
  prefix_from_cmake_dir = '${config_dir}'
  foreach folder : cmake_dir.split('/')
    prefix_from_cmake_dir += '/..'
  endforeach
endif

foreach name : ['sofo-config.cmake', 'sofo-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'MAJOR': meson.project_version().split('.')[0],
      'INCLUDE_DIR': prefix_from_cmake_dir / get_option('includedir'),
      'STATIC_NEEDS': ';'.join(blas_link_args + (m_dep.found() ? ['m'] : [])),
    },
    install_dir: cmake_dir,
    install_tag: 'devel',
  )
endforeach
