if examples_option.disabled() or meson.get_external_property('board', '') != 'mps2-an386'
  subdir_done()
endif

layout = meson.current_source_dir() / 'mps2.ld'
firmware = executable('firmware.elf', 'board.c', 'main.c', 'plant.c',
  dependencies: [sofo_dep, m_dep],
  link_args: [
    '-nostartfiles',
    '-T' + layout,
    '-Wl,--gc-sections,-Map=' + meson.current_build_dir() / 'firmware.map',
  ],
  link_depends: layout,
)
test('firmware', firmware, suite: 'examples', verbose: true)
