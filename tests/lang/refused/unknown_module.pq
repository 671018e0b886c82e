import state
