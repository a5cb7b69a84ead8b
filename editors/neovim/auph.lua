-- For Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/.
vim.filetype.add({
  extension = { auph = "auphics", asic = "asic", b = "brainfuck", bf = "brainfuck" },
  filename = { Head = "upl", Quiver = "upl", ["Head.txt"] = "upl", ["Quiver.txt"] = "upl" },
})
vim.lsp.config("auph", {
  cmd = { "auph", "lsp" },
  filetypes = { "auphics", "asic", "upl", "brainfuck" },
})
vim.lsp.enable("auph")
