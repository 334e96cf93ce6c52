"""Speed, memory and calibration, beside peers. Run `python -m benchmarks`."""
