def main = control (box meas)
