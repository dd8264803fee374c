package cells

const MaxColumns = maxColumns
