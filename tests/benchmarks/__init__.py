# A package, so that the `benchmarks` that pyarrow 17 installs cannot hide it from the tests.
