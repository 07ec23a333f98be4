test('theory',
  executable('test_theory',
    'suite.c', 'formulas.c', 'refusals.c', 'toy_problem.c', 'bounds.c', 'assumptions.c',
    'denoised.c',
    dependencies: [toy_dep, test_support_dep],
  ),
  timeout: 120,
)
