"""The farm's rules: zones, hours, baselines and alert policy. No I/O and no clock."""
