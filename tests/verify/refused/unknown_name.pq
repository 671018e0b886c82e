import codes
check steane_encoder : Z -> steane_zer0
