"""An audit of a trace that shares no code, and so no mistakes, with the simulator."""
