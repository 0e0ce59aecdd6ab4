order 4
symbols none "50 kg" "=x" 0.5
rows Mon "#2" "3 May" "1-2"
columns "a,b" 7 "007" "9.30"
grid
  "50 kg" . . .
  . . "=x" .
  . . . .
  . 0.5 . .
end
