import js from "@eslint/js";

export default [
  { ignores: ["web/leaflet/"] },
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // tsc finds these, and knows the browser's names
      "max-len": ["error", { code: 120, tabWidth: 4 }],
      "no-cond-assign": ["error", "always"],
      "no-return-assign": ["error", "always"],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      eqeqeq: "error",
      // Field names and the autopilot's messages come from outside, so they must never become markup.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Use dom.js." })),
      ],
    },
  },
];
