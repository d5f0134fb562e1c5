// The type checker knows the browser's names, so it finds the undefined ones.
module.exports = [require("@eslint/js").configs.recommended, { rules: { "no-undef": "off" } }];
