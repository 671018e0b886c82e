def grow qs = init0 () :: qs
def main = box[Qubit^3] (\qs -> do { grow qs[1:]; return qs })
