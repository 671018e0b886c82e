def grow qs = init0 () :: qs
def main = box (\(q : Qubit) -> do { grow [q]; return q })
