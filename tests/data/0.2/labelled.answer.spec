order 4
symbols none "50 kg" "=x" 0.5
rows Mon "#2" "3 May" "1-2"
columns "a,b" 7 "007" "9.30"
grid
  "50 kg" none 0.5 "=x"
  0.5 "50 kg" "=x" none
  none "=x" "50 kg" 0.5
  "=x" 0.5 none "50 kg"
end
