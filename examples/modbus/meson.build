modbus_dep = dependency('libmodbus', required: false)
if examples_option.allowed() and modbus_dep.found() and host_machine.system() != 'windows'
  posix = '-D_POSIX_C_SOURCE=200809L'
  executable('modbus-host', 'host.c', 'link.c', 'store.c',
    c_args: posix,
    dependencies: [sofo_dep, modbus_dep, m_dep],
  )
  executable('modbus-inverters', 'inverters.c', c_args: posix, dependencies: [modbus_dep, m_dep])
endif
