modbus_dep = dependency('libmodbus', required: false)
if examples_option.allowed() and modbus_dep.found() and host_machine.system() == 'linux'
  executable('sunspec-host',
    'control.c', 'device.c', 'link.c', 'main.c', 'models.c', 'options.c', 'site.c', 'store.c',
    c_args: '-D_POSIX_C_SOURCE=200809L',
    dependencies: [sofo_dep, modbus_dep, dependency('threads'), m_dep],
  )
endif
