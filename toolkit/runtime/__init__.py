"""What every run stands on: its clock, options, methods, plug-ins, workers and compiler."""
