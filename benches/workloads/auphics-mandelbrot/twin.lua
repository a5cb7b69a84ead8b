-- The twin of main.auph.
local size, total = io.read("*n"), 0

local function truncated(x) return x < 0 and math.ceil(x) or math.floor(x) end

for row = 0, size - 1 do
  for column = 0, size - 1 do
    local a, b = math.floor(column * 12288 / size) - 8192, math.floor(row * 12288 / size) - 6144
    local x, y, left = 0, 0, 250
    repeat
      x, y = truncated((x * x - y * y) / 4096) + a, truncated(x * y / 2048) + b
      left = left - 1
    until x * x + y * y >= 67108864 or left == 0
    total = total + 250 - left
  end
end
print(string.format("%d", total))
