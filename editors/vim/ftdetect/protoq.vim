autocmd BufNewFile,BufRead *.pq,*.sg,*.pqh,*.pstt set filetype=protoq
