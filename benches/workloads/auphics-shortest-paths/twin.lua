-- The twin of main.auph.
local far, seed, total = {}, 13, 0
for _ = 1, io.read("*n") do
  for i = 0, 16383 do
    seed = seed * 16807 % 2147483647
    far[i] = seed % 1000 + 1
  end
  for k = 0, 127 do
    for i = 0, 127 do
      local first = far[i * 128 + k]
      for j = 0, 127 do
        local through = first + far[k * 128 + j]
        if through < far[i * 128 + j] then far[i * 128 + j] = through end
      end
    end
  end
  total = total + far[12345]
end
print(total)
